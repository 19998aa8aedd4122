title: Fernway Coast
base_url: https://example.com/
locale: en_NZ
timezone: Pacific/Auckland
fields:
  tagline: Walking notes for an imaginary coast. This is silverleaf's demo site.
redirects:
  - {from: /tracks/*, to: /walks/*}
