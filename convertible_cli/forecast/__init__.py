"""From sales history to the demand of the coming periods."""
