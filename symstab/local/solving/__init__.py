"""The equilibrium equations, solved by splitting into cases."""
