"""Reading a claimed formula, judging it, and finding its typos."""
