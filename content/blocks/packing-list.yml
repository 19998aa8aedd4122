type: CallToAction
title: Pack once, pack properly
color: forest
text: One page that covers a day on any of these tracks, in any season.
download: downloads/packing-list.txt
link_text: Get the packing list
