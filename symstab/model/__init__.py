"""The model, its text form, model families and changes of variables."""
