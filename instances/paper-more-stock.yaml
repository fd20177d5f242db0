# The second example of Silver & Moon (2001): more stock of items 1 and 3.
convertible: {units: 150, salvage: 5}
items:
  - {name: "1", v: 300, c: 150, g: 125, B: 400, mu: 80, sigma: 20, I: 80}
  - {name: "2", v: 400, c: 351, g: 250, B: 503, mu: 90, sigma: 25, I: 20}
  - {name: "3", v: 300, c: 280, g: 151, B: 320, mu: 120, sigma: 17, I: 41}
  - {name: "4", v: 50, c: 40, g: 20, B: 70, mu: 230, sigma: 60, I: 50}
