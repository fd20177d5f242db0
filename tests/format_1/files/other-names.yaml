N: 40
g0: 5
items:
  - {name: a, v: 300, c: 150, g: 125, backorder_cost: 400, mu: 80, sigma: 20, I: 30}
  - {name: b, buy price: 400, repair cost: 351, stockout cost: 503, average demand: 90, std: 25, purchase limit: 30}
