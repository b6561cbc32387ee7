"""How the stocks are run, and the service that they give."""
