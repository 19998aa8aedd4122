type: RecipeHolder
title: Recipes
