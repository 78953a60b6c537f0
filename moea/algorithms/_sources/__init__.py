"""The sources of solutions among which `Portfolio` shares a budget."""
