def inline_svg(system):
    return None
