"""The whole job in a browser. It gathers input and shows results, and holds no maths."""
