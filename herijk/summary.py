def summarise(out, unreadable, is_bundled):
    return "\n".join(unreadable)
