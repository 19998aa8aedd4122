//! An HTTP client that retries requests, and keeps secrets out of its errors.
//!
//! A [`Client`] sends a [`Request`] and gives a [`Response`]. `retry` decides whether to try
//! again, and after how long.

mod client;
mod reply;
mod request;
mod retry;

pub use client::{Client, ClientSettings, env_var, is_loopback};
pub use reply::Response;
pub use request::{Headers, Request, Sign, header, hex};
