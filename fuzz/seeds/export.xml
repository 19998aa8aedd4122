<?xml version="1.0" encoding="ISO-8859-1"?>
<rss><channel><title>Fen &amp; &#x41;</title><!-- note -->
<wp:category><wp:term_id>1</wp:term_id><wp:termmeta><wp:meta_key>a</wp:meta_key></wp:termmeta></wp:category>
<item><category domain="tag" nicename="a"/><content:encoded><![CDATA[a]]]]><![CDATA[> </content:encoded>]]></content:encoded>
<wp:postmeta><wp:meta_key>k</wp:meta_key><wp:meta_value>&#1;</wp:meta_value></wp:postmeta></item>
</channel></rss>
