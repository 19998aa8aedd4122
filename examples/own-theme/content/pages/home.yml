title: Camp Kitchen
menu_title: Home
content: <p>Food for one pan. Start with the <a href="[sitetree_link,id=/recipes/]">recipes</a>.</p>
