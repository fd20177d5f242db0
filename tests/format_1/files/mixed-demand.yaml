# A different demand model for each item. The figures are invented.
name: Control boards
convertible: {units: 60, salvage: 4}
items:
  - {name: slow mover, purchase_cost: 140, conversion_cost: 70, salvage: 20, shortage_cost: 420,
     model: poisson, mean: 2.5}
  - {name: lumpy, purchase_cost: 90, conversion_cost: 45, salvage: 12, shortage_cost: 310,
     model: negative-binomial, mean: 7, sd: 9}
  - {name: skewed, purchase_cost: 55, conversion_cost: 30, salvage: 8, shortage_cost: 120,
     model: gamma, mean: 38, sd: 26, stock: 5}
  - {name: tender, purchase_cost: 75, conversion_cost: 42, salvage: 15, shortage_cost: 190,
     values: [0, 20, 45], probabilities: [0.3, 0.5, 0.2]}
  - {name: new line, purchase_cost: none, conversion_cost: 60, salvage: 10, shortage_cost: 200,
     model: distribution-free, mean: 15, sd: 8}
