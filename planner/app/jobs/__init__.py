"""What the workers do. A job takes and gives plain data, and finds the study in the project's folder."""
