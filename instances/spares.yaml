# Returned cores can be rebuilt into any of eight spare parts. Demand is lumpy, and is forecast from
# three years of sales. The parts, costs and sales are invented.
name: Spare parts for next month
convertible: {units: 15, salvage: 25}
items: spares-items.csv
history: {file: spares-sales.csv, period: month}
