"""The paper's claims as computations. They observe the algorithms, and keep no copy of them."""

from ksub.proofs.local import Certificate, certificate

__all__ = ["Certificate", "certificate"]
