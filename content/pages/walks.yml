type: ArticleHolder
title: Walks
id: walks
sort: 2
teaser: Every track on the coast, with the most recently checked first.
meta_description: Times, distances and notes for each of the six walks on the Fernway Coast.
aliases: [/tracks/]
