"""How failures change with a turbine's age, and what else they depend on."""
