# An invented refurbisher's year. Pump cores come back each month, and are rebuilt as one of two pumps.
name: Pump cores
periods: 12
model: poisson
holding_rate: 2%
convertible: {units: 40, salvage: 10, holding_cost: 1, returns: 6, returns_sd: 3}
items:
  # No longer made, so the cores must last through its summer peak.
  - name: Pool pump
    purchase_cost: none
    conversion_cost: 140
    salvage: 40
    shortage_cost: 620
    holding_cost: 6
    stock: 3
    mean: [2, 2, 4, 7, 11, 14, 14, 11, 6, 3, 2, 2]
  # New ones take two months to come, and customers will wait for them.
  - name: Heating pump
    purchase_cost: 260
    conversion_cost: 110
    salvage: 60
    shortage_cost: 540
    backorder_cost: 60
    lead_time: 2
    stock: 4
    on_order: [0, 3]
    mean: [9, 8, 6, 4, 3, 2, 2, 3, 5, 8, 10, 10]
