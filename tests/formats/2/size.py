def size(F, reference):
    return len(F)
