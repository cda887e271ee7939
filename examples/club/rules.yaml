fixed: { lea@example.org: Kayaking }
together: Team
minimum: minimum
