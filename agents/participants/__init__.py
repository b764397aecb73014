"""The agents of the general mechanisms: participants, a fleet's EVs, the operator and sellers."""
