"""RDS-PP and ZEUS codes, their names and the starter terms. Data only."""
