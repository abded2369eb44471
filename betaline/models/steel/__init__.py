"""The pieces that steel models share: sections, fires, insulation and heating."""
