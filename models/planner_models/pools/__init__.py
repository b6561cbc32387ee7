"""Which pools a study allows, and what each costs."""
