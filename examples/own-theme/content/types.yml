pages:
  RecipeHolder:
    allowed_children: Recipe
  Recipe:
    can_be_root: false
    fields:
      minutes: {type: Int, required: true}
      ingredients: [Text]
