def settled(model, point, linear):
    return None
