convertible: {units: 8, salvage: 5}
history: {file: sales.csv, period: month}
items:
  - {name: a, purchase_cost: 300, conversion_cost: 150, salvage: 100, shortage_cost: 700}
  - {name: b, purchase_cost: 200, conversion_cost: 120, salvage: 50, shortage_cost: 500}
