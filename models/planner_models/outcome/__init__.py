"""What a decision means, as typed rows: the tables that every run gives."""
