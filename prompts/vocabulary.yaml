# Words for the slots of phrasings.yaml. The model only has to copy them, so variety matters more than coverage.
thing: >-
  cup|mug|glass|wine glass|bottle|water bottle|bottle of water|bottle of wine|can of soda|can|jar|cookie jar|bowl|plate|
  dish|tray|pan|frying pan|pot|kettle|teapot|spoon|fork|knife|ladle|spatula|whisk|peeler|napkin|sponge|rag|cloth|towel|
  tea towel|soap|bar of soap|shampoo|toothbrush|toothpaste|razor|comb|brush|hair dryer|toilet paper|roll of tape|tissue box|
  box of tissues|box|carton|bag|backpack|handbag|suitcase|basket|bucket|mop|broom|duster|book|novel|notebook|magazine|
  newspaper|letter|envelope|folder|paper|report|map|photo|postcard|catalogue|diary|pen|pencil|marker|ruler|stapler|
  eraser|phone|mobile|mobile phone|cellphone|smartphone|tablet|laptop|computer|charger|cable|mouse|keyboard|camera|
  remote|remote control|controller|radio|speaker|headset|battery|flashlight|torch|watch|clock|alarm clock|ring|necklace|
  wallet|purse|card|credit card|key|set of keys|pair of glasses|umbrella|hat|cap|coat|jacket|shirt|t-shirt|sweater|scarf|
  sock|shoe|boot|slipper|glove|belt|pillow|cushion|blanket|sheet|candle|vase|flower|plant|statue|toy|doll|ball|teddy bear|
  block|cube|racket|bat|hammer|wrench|screwdriver|drill|screw|bolt|gear|part|sample|pallet|parcel|package|crate|tote|
  toolbox|helmet|first aid kit|pill|medicine|aspirin|thermometer|inhaler|apple|banana|orange|pear|lemon|peach|tomato|
  potato|onion|carrot|egg|sandwich|cookie|biscuit|cake|muffin|loaf of bread|pizza|salad|snack|drink|fruit|dessert|beer|
  soda|cola|lemonade|juice|orange juice|milk|coffee|tea|water|wine|yogurt|cheese|butter|jam|honey|sugar|salt|pepper|rice|
  pasta|cereal|ketchup|mustard|oil|chocolate|granola bar|bag of nuts|packet of crisps|pack of gum|sports drink|iced tea|
  trash|garbage|laundry|mail|food|cutlery|spray|cleaner|watering can|washing powder|cutting board|baking tray|
  measuring cup|can opener|light bulb|lunch box|cleaning spray|paint brush|drinking glass|cooking pot|switch cover|
  tape measure|walking stick|hearing aid|game|disc|case|container|lid|plug|adapter|widget|gadget|flask|beaker|tin|tube
things: >-
  glasses|keys|scissors|trousers|pants|jeans|shoes|slippers|socks|clothes|dishes|pills|headphones|cigarettes|flowers|
  groceries|chips|crackers|grapes|papers|documents|tools|toys|leftovers|cereals|sunglasses|pliers|boxes|knives|batteries|
  cups|mugs|plates|books|bottles|cans|towels|apples|pens|pillows|magazines|spoons|forks|drinks|snacks|parts|parcels|
  coffee cups|wine glasses|bars of soap|sets of keys|rolls of paper|bags of rice|remote controls|candles|bowls|eggs
fixture: >-
  table|table|table|kitchen table|dining table|coffee table|side table|bedside table|night stand|nightstand|desk|counter|
  kitchen counter|countertop|worktop|island|bar|shelf|top shelf|bottom shelf|bookshelf|bookcase|rack|coat rack|cabinet|
  cupboard|drawer|dresser|chest of drawers|wardrobe|closet|locker|safe|sideboard|tv stand|couch|sofa|armchair|chair|stool|
  bench|ottoman|bed|crib|fridge|refrigerator|freezer|oven|stove|microwave|toaster|dishwasher|washing machine|washer|dryer|
  coffee machine|sink|bathroom sink|basin|tap|shower|bathtub|bath|toilet|mirror|window|windowsill|door|front door|
  back door|entrance|stairs|elevator|fireplace|radiator|heater|boiler|lamp|light|television|tv|tv set|piano|printer|
  whiteboard|poster|painting|wall|corner|rug|floor|bin|trash can|garbage can|recycling bin|trash|laundry basket|hamper|
  cart|trolley|workbench|conveyor|charging station|loading dock|packing station|reception desk|vending machine|socket|
  console|stand|holder|hook|mantel|press|fume hood|water cooler|box|basket|tray|computer|plant
room: >-
  kitchen|kitchen|living room|living room|bedroom|bathroom|dining room|hallway|hall|corridor|study|studio|office|lounge|
  garage|garden|yard|balcony|terrace|porch|basement|cellar|attic|pantry|laundry room|utility room|guest room|bed room|
  sitting room|play room|nursery|restroom|lobby|reception|lab|workshop|warehouse|storage room|store room|break room|
  meeting room|conference room|cafeteria|library|gym|ward|loading bay|aisle|shipping area|master bedroom|room|house|foyer
name: >-
  john|mary|anna|marco|daniel|sara|alex|maria|david|emma|luca|sofia|omar|priya|chen|yuki|fatima|ivan|nina|tom|lisa|sam|
  paul|kate|ben|olga|raj|mia|leo|grandma|mom|dad|doctor lee|michael|jack|giulia
role: >-
  man|woman|guy|person|lady|girl|boy|kid|child|guest|visitor|nurse|doctor|operator|patient|customer|postman|technician
relative: mother|father|sister|brother|wife|husband|friend|son|daughter|colleague|boss|grandfather
quality: >-
  red|blue|green|yellow|black|white|brown|grey|orange|purple|pink|silver|gold|dark blue|light green|small|big|large|little|
  tall|short|long|round|square|empty|full|new|old|dirty|wooden|plastic|metal|glass|paper|leather|striped|heavy|cold|warm|
  fresh|spare|favourite|other|nearest|closest|left|right|first|second|last|open|closed|broken|diet|sparkling|far|main
attribute: >-
  sweet|salty|cold|warm|healthy|soft|red|blue|light|crunchy|refreshing|sharp|tasty|spicy|fizzy|caffeinated|vegan|edible
purpose: >-
  eat|drink|read|wear|write with|cut with|clean with|snack on|wipe the table with|dry my hands|sit on|play with|
  cool me down|wake me up|open this with|mop it up
number: >-
  two|two|two|three|four|five|2|3|4|six|ten
amount: >-
  one|two|three|four|five|ten|fifteen|twenty|thirty|forty five|1|2|3|5|10|20|30|45|90|0.5|1.5|2.5
speech: >-
  hello|hi|good morning|good night|goodbye|thank you|sorry|welcome|welcome home|hello everyone|hello world|dinner is ready|
  lunch is served|i am here|i have arrived|i'm done|the meeting starts in five minutes|happy birthday|excuse me|
  please step aside|it's time to go|the door is open|your taxi is here|mind the step|watch out|all clear|job finished|
  time to take your medicine|i will be right back|please close the window|the coffee is ready|nice to meet you|
  stop right there|do not touch the stove|don't forget your keys|hello , how are you|good morning , <name>|hi <name>|
  the <thing> is on the <fixture>|the <thing> is ready|your <thing> is here|go to the <room>|please come to the <room>|
  i found the <thing>|someone is at the <fixture>|bring your own <thing>|i like <things> and <things>|<name> is in the <room>|
  the <room> is closed today|we are out of <things>|ready when you are|one , two , three|i can't find the <thing>
