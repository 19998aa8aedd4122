type: ErrorPage
title: This track is closed
content: <p>There is no page at this address. It may have moved, or washed away. Try the <a href="[sitetree_link,id=walks]">list of walks</a>.</p>
