"""Subset search. It sees indices, a criterion and constraints, and knows no physics."""
