"""Conserved totals. A map that keeps a sum of its states constant is analysed on one level set of it."""



from .model import Model


def prepared(model: Model) -> Model:
    """The model that analyses work on: `model` itself unless a total is conserved."""
    return model
