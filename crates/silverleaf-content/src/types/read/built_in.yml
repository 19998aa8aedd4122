# The types that every site has. A site's own types.yml adds to them.
pages:
  Page:
    fields:
      title: Varchar
      menu_title: Varchar
      content: HTMLText
      meta_description: Text
      extra_meta: HTMLText
      sort: Int
      show_in_menus: {type: Boolean, default: true}
      show_in_search: {type: Boolean, default: true}
      show_blocks: {type: Boolean, default: true}
  RedirectorPage:
    fields:
      redirection_type: Enum(Internal, External, File)
      link_to: Page
      external_url: Varchar
      link_to_file: File
  VirtualPage:
    fields:
      copy_content_from: {type: Page, required: true}
  ErrorPage:
    allowed_children: none
    fields:
      error_code: {type: Int, default: 404}
      show_in_menus: {type: Boolean, default: false}
      show_in_search: {type: Boolean, default: false}
  Blog:
    allowed_children: BlogPost
    children_order: publish_date desc
    paginate: 10
    taxonomies: {category: categories, tag: tags}
    archive: publish_date
    feed: true
  BlogPost:
    can_be_root: false
    allowed_children: none
    fields:
      publish_date: Datetime
      summary: HTMLText
      featured_image: Image
      author_names: Varchar
      show_in_menus: {type: Boolean, default: false}
blocks:
  Block:
    fields:
      title: Varchar
      show_title: {type: Boolean, default: true}
      heading_level: Varchar
      content: HTMLText
      layout: Varchar
      color: Varchar
      class: Varchar
      anchor: Varchar
  Text:
