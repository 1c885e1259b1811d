"""Markets that share chargers, tenders, money and a carbon budget."""
