# A theme of two templates. Whatever it lacks comes from the built-in theme.
title: Camp Kitchen
themes: [kitchen, default]
