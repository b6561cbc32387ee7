"""From sheets to a checked study."""
