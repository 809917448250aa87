def value(load, repeats, girders):
    return load * repeats + len(girders)
