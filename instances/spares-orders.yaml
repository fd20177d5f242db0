# The spare parts of spares.yaml, forecast from an order export that also lists quotations and cancelled
# orders. The parts, costs and orders are invented.
name: Spare parts for next month
convertible: {units: 15, salvage: 25}
items: spares-items.csv
history: {file: spares-orders.csv, period: month, where: Status=Shipped}
