# Several classes. The figures are invented.
name: Returned phones
convertible:
  - {name: grade-A, units: 140, salvage: 150}   # like new
  - {name: grade-B, units: 260, salvage: 85}    # scratched
  - {name: grade-C, units: 180, salvage: 20}    # faulty
items:
  - name: Premium refurbished
    purchase_cost: 340
    conversion_cost: {grade-A: 25, grade-B: 120}
    salvage: 160
    shortage_cost: 460
    mean: 190
    sd: 45
    stock: 15
  - name: Standard refurbished
    purchase_cost: 245
    conversion_cost: {grade-A: 15, grade-B: 40, grade-C: 150}
    salvage: 110
    shortage_cost: 330
    mean: 260
    sd: 70
    stock: 30
  - name: Warranty swap
    purchase_cost: 310
    conversion_cost: {grade-A: 20, grade-B: 75, grade-C: 190}
    salvage: 90
    shortage_cost: 620
    mean: 110
    sd: 30
  - name: Parts kit
    purchase_cost: 95
    conversion_cost: {grade-B: 22, grade-C: 28}
    salvage: 25
    shortage_cost: 150
    mean: 120
    sd: 35
    stock: 10
