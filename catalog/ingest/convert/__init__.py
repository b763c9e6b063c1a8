"""Step 4, convert: values as a file wrote them become W/m² in UTC, or kWh/m² a day."""
