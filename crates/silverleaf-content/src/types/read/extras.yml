# What the built-in theme can show without a declaration. An import does not know of these, since it
# declares what its source has.
pages:
  Blog:
    fields:
      posts_per_page: Int
  BlogPost:
    fields:
      categories: [Text]
      tags: [Text]
# A site's own block type of the same name replaces one of these.
blocks:
  Hero:
    fields: {text: Text, image: Image, alt: Text, target: Page, url: Varchar, link_text: Text}
  CallToAction:
    fields: {text: Text, target: Page, url: Varchar, download: File, link_text: Text}
  Gallery:
    fields:
      images: [Image]
  Quote:
    fields: {text: Text}
  Accordion:
  Columns:
  ContactForm:
    fields: {action: Varchar, success_page: Page, button_text: Text}
