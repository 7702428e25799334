"""What limits, optima, shapes and expectations mean, as rules that bring a claim down to claims for the kernel.

This folder is trusted, as the kernel is. It has no search and no SymPy, so `verify` can apply its rules again. Their
names, certificates and obligations are stored in proof files: add new rules, and change an old one only if it is
unsound.
"""
