"""What a run folder holds for people to look at: its figures and `report.html`."""
