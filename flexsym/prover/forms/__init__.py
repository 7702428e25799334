"""The search for a proof of a limit, an expectation, an optimum or a shape, by the rules of `flexsym/reductions`.

Those rules check each proof. A refutation rests on the kernel's theorems and on the reasoning in this folder.
"""
