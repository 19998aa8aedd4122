type: StripsPage
title: Fernway Coast
menu_title: Home
sort: 1
meta_description: Six walks between the mountains and the sea, with times, tides and ways to get there.
blocks:
  - type: Hero
    title: Slow days between the ranges and the sea
    heading_level: 1
    text: Six walks on one short stretch of coast, from an hour on a boardwalk to a dawn on the tops.
    image: pictures/dawn-range.jpg
    target: walks
    link_text: Choose a walk
  - type: Highlights
    title: Good places to start
    pages: [/walks/mirror-lake/, /walks/lantern-head/, /walks/copper-dunes/]
  - type: Feature
    title: The tide sets the timetable
    layout: right-text
    color: sand
    markdown: |
      Half of these walks touch the beach, and two of them vanish under it twice a day.
      Read the tide first and the forecast second, and the rest of the plan follows.
    image: pictures/lantern-head.jpg
    alt: Headlands under an orange evening sky, with the sun low over the sea
    target: tides
    link_text: Understand the tides
  - type: Quote
    text: Walk as far as the view, then sit there for as long as it took.
    title: Painted on the wall of Saddle Hut
  - use: packing-list
    layout: center
