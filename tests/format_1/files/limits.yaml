# A budget, service levels, caps and prices. The figures are invented.
name: Pump rebuilds
convertible: {units: 90, salvage: 30}
budget: 37000
items:
  - {name: P-100, purchase_cost: 420, conversion_cost: 180, salvage: 110, price: 610, shortage_cost: 700,
     mean: 60, sd: 14, stock: 8, service_level: 95%}
  - {name: P-200, purchase_cost: 560, conversion_cost: 290, salvage: 150, price: 820,
     mean: 45, sd: 12, max_convert: 25}
  - {name: P-300, purchase_cost: 310, conversion_cost: 205, salvage: 70, price: 450,
     mean: 50, sd: 15, stock: 12, max_purchase: 20}
