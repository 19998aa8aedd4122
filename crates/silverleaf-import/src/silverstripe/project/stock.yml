# The classes of the CMS and its usual modules, in the form of its own configuration, plus
# `extends`. Only what a dump cannot show is here. Before CMS 4 they had no namespace.
SilverStripe\CMS\Model\SiteTree:
  table_name: SiteTree
  db: {Content: HTMLText, ExtraMeta: HTMLFragment, MetaDescription: Text, ShowInMenus: Boolean, ShowInSearch: Boolean}
Page:
  extends: SilverStripe\CMS\Model\SiteTree
SilverStripe\CMS\Model\RedirectorPage:
  extends: Page
  table_name: RedirectorPage
SilverStripe\CMS\Model\VirtualPage:
  extends: Page
  table_name: VirtualPage
SilverStripe\ErrorPage\ErrorPage:
  extends: Page
  table_name: ErrorPage
  db: {ErrorCode: Int}
SilverStripe\SiteConfig\SiteConfig:
  table_name: SiteConfig

SilverStripe\Assets\File:
  table_name: File
  default_sort: Name
SilverStripe\Assets\Folder:
  extends: SilverStripe\Assets\File
  table_name: Folder
SilverStripe\Assets\Image:
  extends: SilverStripe\Assets\File
  table_name: Image

SilverStripe\Security\Member:
  table_name: Member
SilverStripe\Security\Group:
  table_name: Group

SilverStripe\Blog\Model\Blog:
  extends: Page
  table_name: Blog
SilverStripe\Blog\Model\BlogPost:
  extends: Page
  table_name: BlogPost
  db: {Summary: HTMLText}
  has_one: {FeaturedImage: Image}
  many_many: {Categories: BlogCategory, Tags: BlogTag}
SilverStripe\Blog\Model\BlogCategory:
  table_name: BlogCategory
  has_one: {Blog: Blog}
SilverStripe\Blog\Model\BlogTag:
  table_name: BlogTag
  has_one: {Blog: Blog}

DNADesign\Elemental\Models\BaseElement:
  table_name: Element
  db: {ShowTitle: Boolean}
DNADesign\Elemental\Models\ElementContent:
  extends: DNADesign\Elemental\Models\BaseElement
  table_name: ElementContent
  db: {HTML: HTMLText}
DNADesign\Elemental\Models\ElementalArea:
  table_name: ElementalArea
DNADesign\Elemental\Extensions\ElementalPageExtension:
  has_one: {ElementalArea: ElementalArea}
DNADesign\Elemental\Extensions\ElementalAreasExtension: {db: {}}
DNADesign\ElementalList\Model\ElementList:
  extends: DNADesign\Elemental\Models\BaseElement
  table_name: ElementList
  has_one: {Elements: ElementalArea}
DNADesign\ElementalVirtual\Model\ElementVirtual:
  extends: DNADesign\Elemental\Models\BaseElement
  table_name: ElementVirtual
  has_one: {LinkedElement: BaseElement}

SilverStripe\UserForms\Model\UserDefinedForm:
  extends: Page
  table_name: UserDefinedForm
DNADesign\ElementalUserForms\Model\ElementForm:
  extends: DNADesign\Elemental\Models\BaseElement
  table_name: ElementForm

SilverStripe\LinkField\Models\Link:
  table_name: LinkField_Link
SilverStripe\LinkField\Models\EmailLink:
  extends: SilverStripe\LinkField\Models\Link
  table_name: LinkField_EmailLink
SilverStripe\LinkField\Models\ExternalLink:
  extends: SilverStripe\LinkField\Models\Link
  table_name: LinkField_ExternalLink
SilverStripe\LinkField\Models\PhoneLink:
  extends: SilverStripe\LinkField\Models\Link
  table_name: LinkField_PhoneLink
SilverStripe\LinkField\Models\FileLink:
  extends: SilverStripe\LinkField\Models\Link
  table_name: LinkField_FileLink
  has_one: {File: File}
SilverStripe\LinkField\Models\SiteTreeLink:
  extends: SilverStripe\LinkField\Models\Link
  table_name: LinkField_SiteTreeLink
  has_one: {Page: SiteTree}

SilverStripe\RedirectedURLs\Model\RedirectedURL:
  table_name: RedirectedURL

# What the project's own classes extend and are extended with, none of which adds content.
SilverStripe\Versioned\Versioned: {db: {}}
SilverStripe\ORM\Hierarchy\Hierarchy: {db: {}}
SilverStripe\ORM\DataExtension: {db: {}}
SilverStripe\Core\Extension: {db: {}}
SilverStripe\CMS\Model\SiteTreeExtension: {db: {}}
SilverStripe\ORM\DataObject: {db: {}}
