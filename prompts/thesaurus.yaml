# Everyday knowledge for grounding, written by a language model. Add your own words to a world's `names` and `tags`.
version: 1

# Each line names one thing. A word may stand in several lines.
synonyms:
  - sofa, couch, settee, love seat, futon, divan
  - armchair, easy chair, recliner, lounge chair
  - chair, seat
  - ottoman, footstool, foot rest, pouf, hassock
  - nightstand, bedside table, night table, bedstand, bedside cabinet, bedside
  - side table, end table, corner table, accent table
  - dining table, dinner table, kitchen table
  - desk, writing table, work table, workstation
  - dresser, chest of drawers, bureau, sideboard, credenza
  - cabinet, cupboard, press
  - wardrobe, closet, armoire
  - shelf, shelving, shelving unit, shelf unit, bookshelf, bookcase, rack, cubby
  - counter, countertop, worktop, work surface, benchtop
  - fridge, refrigerator, icebox, cooler
  - stove, cooker, hob, burner, stove burner, range, stovetop, cooktop
  - microwave, microwave oven
  - sink, basin, washbasin
  - tap, faucet
  - bathtub, bath, tub, tub basin
  - toilet, loo, commode, lavatory, wc, water closet
  - bin, trash, trash can, garbage, garbage can, rubbish bin, trash bin, garbage bin, dustbin, waste basket, waste bin, waste paper basket, recycling bin
  - trash, garbage, rubbish, waste, litter
  - washing machine, washer
  - television, tv, telly, tv set, television set, screen
  - lamp, light
  - radiator, heater, heating, boiler
  - blinds, shutters, curtains, shades
  - door, doorway, entrance, entry, gate
  - stairs, staircase, stairway, steps
  - elevator, lift
  - socket, outlet, power outlet, power socket
  - rug, carpet, mat
  - cart, trolley
  - safe, lockbox, vault
  - dock, charging dock, charging station, docking station, charger
  - coffee machine, coffee maker, espresso machine
  - living room, lounge, sitting room, family room, front room
  - bathroom, restroom, washroom, toilet, lavatory, wc
  - hallway, hall, corridor, passage, passageway
  - study, office, studio, den
  - kitchen, kitchenette
  - garden, yard, backyard
  - basement, cellar
  - lobby, foyer, reception, entrance hall
  - pantry, larder
  - storeroom, storage room, stockroom
  - laundry room, utility room, laundry
  - lab, laboratory
  - house, home, flat, apartment
  - cup, mug, teacup, beaker
  - glass, tumbler, goblet
  - plate, dish, platter, saucer
  - pan, frying pan, skillet, wok
  - pot, saucepan, cooking pot
  - kettle, teapot, tea kettle
  - bottle, flask
  - jug, pitcher, carafe
  - can, tin
  - box, carton, crate
  - package, parcel, packet
  - bag, sack, tote
  - backpack, rucksack, knapsack
  - handbag, purse
  - wallet, purse, billfold
  - cloth, rag, washcloth, dishcloth, flannel, wash rag, duster
  - sponge, scourer, scrubber
  - napkin, serviette
  - tissues, tissue box, kleenex, kleenex box
  - toilet paper, toilet roll, loo roll, toilet tissue, bath tissue
  - soap, detergent
  - pillow, cushion
  - blanket, quilt, duvet, comforter, throw
  - phone, telephone, mobile, mobile phone, cell phone, smartphone, cell, iphone, handset
  - laptop, computer, pc, notebook computer, macbook
  - tablet, ipad
  - remote, remote control, remote controller, controller, clicker, tv remote
  - headphones, earphones, headset, earbuds
  - flashlight, torch
  - cable, cord, wire, lead
  - cd, disc, disk, dvd, compact disc
  - clock, alarm clock, alarm
  - watch, wristwatch
  - keys, key chain, key ring, key fob
  - glasses, spectacles, eyeglasses, specs
  - book, novel, paperback, textbook, volume
  - notebook, notepad, journal, diary
  - magazine, journal, periodical
  - newspaper, paper
  - paper, document, sheet, report
  - catalogue, catalog, brochure
  - letter, mail, post, envelope
  - picture, photo, photograph, painting
  - statue, figurine, sculpture, statuette, figure
  - vase, urn
  - ornament, decoration
  - plant, houseplant, potted plant
  - racket, racquet
  - wrench, spanner
  - trousers, pants, jeans, slacks
  - sweater, jumper, pullover, sweatshirt
  - coat, jacket, overcoat
  - shirt, t-shirt, tee, blouse
  - shoes, sneakers, trainers
  - hat, cap
  - medicine, medication, pills, tablets, meds
  - coke, cola, coca cola
  - soda, pop, soft drink, fizzy drink
  - chips, crisps
  - cookie, biscuit
  - candy, sweets
  - bread, loaf
  - yogurt, yoghurt
  - mayo, mayonnaise
  - cutlery, silverware, utensils
  - drink, beverage
  - person, guy, man, woman, lady, somebody, someone

# A general word, and what it covers. A world's own tags count for more. For a thing that a world lacks, the robot offers
# the others in its line.
kinds:
  drink: water, juice, milk, coffee, tea, soda, coke, lemonade, beer, wine
  fruit: apple, banana, orange, pear, peach, plum, grapes, lemon, lime, mango, melon, strawberry
  vegetable: tomato, potato, carrot, onion, lettuce, cucumber, broccoli
  snack: chips, cookie, crackers, nuts, candy, chocolate, popcorn
  food: fruit, vegetable, snack, bread, sandwich, cheese, egg, cake, pizza, pasta, yogurt, cereal
  dish: plate, bowl, cup, glass
  cutlery: fork, knife, spoon
  tool: hammer, wrench, screwdriver, pliers, drill, saw
  clothes: shirt, trousers, sweater, coat, sock, scarf, dress
  toy: ball, doll, teddy bear
  cookware: pan, pot, kettle
  vessel: bottle, jug, jar, vase, watering can
  linen: cloth, towel, napkin
  stationery: pen, pencil, marker
  ornament: vase, statue, candle
  seating: sofa, armchair, chair, ottoman, stool, bench
  worksurface: table, desk, counter, dresser, nightstand
  storage: cabinet, drawer, dresser, shelf, wardrobe, cart

# A purpose or a quality, and what serves it.
purposes:
  drink: drink
  thirsty: drink
  eat: food
  edible: food
  hungry: food
  read: book, magazine, newspaper
  write: pen, pencil, marker
  cut: knife, scissors
  clean: sponge, cloth, towel, napkin
  wipe: sponge, cloth, towel, napkin
  mop: sponge, cloth, towel, mop
  dry: towel
  wear: clothes
  play: toy
  healthy: fruit, vegetable, water
  caffeine: coffee, tea, coke
  caffeinated: coffee, tea, coke
  alcohol: beer, wine
  alcoholic: beer, wine
  fizzy: soda, coke

# Words in one line contradict each other: what is known to be one is not another.
exclusive:
  - red, blue, green, yellow, black, white, brown, grey/gray/silver, orange, purple/violet, pink, gold/golden, beige
  - big/large/huge, small/little/tiny
  - tall/long, short
  - full, empty
  - hot/warm, cold/chilled
  - clean, dirty/used
  - new, old
  - mr/mister, mrs/missus, ms/miss
  - round/circular, square
  - wooden/wood, metal/steel, plastic

# "A bottle of wine" is first of all the wine.
measures: >-
  bag, bar, bottle, bowl, box, bunch, can, carton, container, cup, glass, head, jar, jug, loaf, mug, pack, packet, pair,
  piece, plate, roll, set, sheet, slice, stack, stick, tin, tube

# "The far end of the table" is the table.
parts: >-
  area, back, base, bottom, center, centre, corner, cover, cushion, edge, end, foot, front, head, inside, left, level, lid, middle, part,
  rest, right, seat, side, surface, tank, top

# One thing, though plural in form.
pairs: >-
  blinds, cereals, chips, clothes, crackers, crisps, curtains, drawers, glasses, headphones, jeans, keys, nuts, pants, pills,
  pliers, scissors, shelves, shorts, stairs, sunglasses, tissues, tongs, trousers
