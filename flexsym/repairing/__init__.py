"""The smallest edit or assumption that makes a claim true."""
