# The templates from which training commands are drawn. docs/tuning.md gives the notation.
rules:
  # Noun phrases
  the: the|the|the|the|the|the|a|a|my|my|this|that|some|your|one|any|another|<name>'s|our|her|an
  noun: <thing>|<thing>|<thing>|<thing>|<quality> <thing>|<quality> <thing>|<thing> <thing>|<quality> <quality> <thing>
  nouns: <things>|<things>|<things>|<quality> <things>
  item: <the> <noun>|<the> <noun>|<the> <noun>|<the> <noun>|<the> <noun>|(the|my|some|those|these|the) <nouns>|<noun>
  several: (<number>|<number>|the <number>|both|both of the|all the|all|all of the|all my|a couple of|a few|a pair of) <nouns>
  vague: >-
    (something|anything) (<attribute>|to <purpose>|that is <attribute>|that isn't <attribute>|i can <purpose>|<attribute> to <purpose>|
    with <thing> in it|without <thing>)|
    (a|any|some|a <attribute>) <thing> (that isn't|that is not|but not|other than|except|which is not|that's not) (a <thing>|the <noun>|<thing>|<quality>)|
    (a|any) <thing> (without|with no|with) <thing>|a non-<attribute> <thing>|a <attribute> <thing>|
    (everything|all the things|whatever is|all the stuff) <inside> the <spot>|
    (every|each) <thing>|all the <things> (except|but not|apart from) the <noun>|the <quality> one
  spot: <fixture>|<fixture>|<fixture>|<fixture>|<quality> <fixture>|<room> <fixture>
  inside: on|on|on|in|in|inside|on top of
  beside: >-
    near|near|next to|beside|by|close to|behind|under|in front of|(on|to|at) the (left|right) of|on the (left|right) side of|
    closest to|opposite|above|underneath
  which: that is|which is|that's|that are|lying|sitting|you find|i left|located|you see
  nearby: <beside> the (<spot>|<noun>)
  situated: >-
    <nearby>|<nearby>|<which> <nearby>|<which> <inside> the <spot>|<which> in the <room>|on (your|my|the) (left|right)|
    behind you|in front of you|over there|with the <noun>|between the <thing> and the <thing>
  origin: (from|from|from|from|off|out of|off of|from inside|from the top of) (the <spot>|the <spot>|the <room>|my <fixture>|the <spot> in the <room>|the <spot> <nearby>)
  lying: <inside> the <spot>|<inside> the <spot>|in the <room>|<inside> the <spot> in the <room>|<nearby> on the <spot>|on the <spot> <nearby>
  # `plain` has no part that could be read as a destination; `object` may have.
  plain: <item>|<item>|<item>|<item>|<item>|<item>|<several>|<vague>|<item> <origin>|<item> <origin>|<several> <origin>|<item> <which> <lying>
  object: <plain>|<plain>|<plain>|<plain>|<item> <lying>|<item> <lying>|<item> <situated>|<several> <lying>
  asked: <item>|<item>|<item>|<nouns>|<person>|the <spot>|the <room>|<vague>
  person: <name>|<name>|<name>|(the|that|this) <role>|my <relative>|the <role> (<nearby>|in the <room>|with the <quality> <thing>)
  area: the <room>|the <room>|the <room>|the <room>|the <room>|my <room>|<room>|<name>'s <room>|the <quality> <room>|(room|aisle|bay|station|zone) (<amount>|a|b)
  surface: >-
    the <spot>|the <spot>|the <spot>|the <spot>|the <spot>|(my|a|this|<name>'s|that) <spot>|<fixture>|the <spot> (in|in|of|inside) (the|my) <room>|
    the <spot> in the <room>|the <spot> <situated>
  place: <area>|<area>|<area>|<surface>|<surface>|<surface>|<surface>|<person>|the <noun>
  me: me|me|me|me|me|us
  it: it|it|it|them|that

  # Verbs and prepositions
  go: go|go|go|go|move|walk|drive|head|navigate|come|get|run|proceed|travel|return|go back|go over|head over|make your way|roll|hurry|move yourself|come back|step
  towards: >-
    to|to|to|to|to|to|to|into|towards|toward|near|next to|close to|in front of|behind|beside|up to|over to|inside|in|by|
    to the (left|right|side|front|end|far end|other side|centre|middle|back) of|(on|to|at) the (left|right) (side|) of|closer to|nearer to
  carry: >-
    bring|bring|bring|bring|take|take|take|carry|carry|move|move|deliver|transport|transfer|return|get|fetch|relocate|send|shift|
    haul|bring back|take back
  put: put|put|put|put|place|place|place|set|leave|drop|lay|store|release|hang|stick|throw|deposit|position|stack|load|put back|set down|put down|drop off|toss|stow|keep|insert|pop
  onto: >-
    on|on|on|on|in|in|in|into|onto|inside|on top of|next to|near|by|beside|under|behind|in front of|at|close to|back (on|in)|down on|
    inside of|on to|(on|to|at) the (left|right) (side|) of|(in|on|at) the (middle|corner|edge|back|centre|end) of|away in|over on
  into: to|to|to|to|to|to|to|into|onto|over to|back to|to the (left|right|side|top|back|head) of|up to|down to
  take: take|take|take|grab|grab|pick up|pick up|grasp|catch|lift|hold|pick|collect|get hold of|seize|lift up|snatch|remove|take out|take hold of
  fetch: bring|bring|bring|bring|get|get|fetch|fetch|give|give|hand|pass|grab|go get|go and get|go fetch|serve|carry|deliver|bring|get
  get: <take>|<take>|get|get|fetch|retrieve|find|go get|gather|locate
  find: find|find|find|look for|look for|search for|search for|locate|seek|go find|go and find|try to find|help me find|find me|hunt for|identify|spot|search|go look for|detect|track down|look around for|check for
  then: and|and|and|and|and then|then|, then|,|, and|, and then|, after that|and after that|and also|, next|and finally|and afterwards|, now|
  and: and|and|and|and then|then|,|, then|
  manner: slowly|quickly|carefully|gently|fast|quietly|right now|immediately|now|as fast as you can|when you have time|as soon as possible|right away|again

  # What no skill covers
  device: <fixture>|<fixture>|lights|light|tv|radio|heating|music|fan|alarm|air conditioning|computer|blinds|curtains|water|gas|<thing>
  operate: >-
    open|open|close|close|shut|lock|unlock|turn on|turn on|turn off|turn off|switch on|switch off|shut off|shut down|start|stop|activate|
    deactivate|restart|reboot|turn up|turn down|dim|raise|lower|plug in|unplug|power on|power off|put on|put out|light|press|push|pull|
    adjust|mute|reset|enable|disable|flush|run|open up|set up|operate|control
  work: >-
    clean|clean|wash|wash|rinse|wipe|scrub|dry|dust|mop|sweep|vacuum|polish|tidy|tidy up|clean up|slice|slice|cut|chop|peel|dice|cut up|heat|heat|
    heat up|warm|warm up|microwave|cook|cook|boil|fry|bake|toast|chill|chill|cool|cool down|refrigerate|freeze|defrost|fill|fill up|empty|pour|stir|
    mix|make|prepare|brew|fix|repair|paint|fold|iron|water|feed|read|break|smash|burn|destroy|eat|drink|taste|buy|order|sell|print|sign|wrap|
    charge|replace|install|assemble|build|weigh|measure|shake|squeeze|flip|kick|hit|wear|play|use|change|sharpen|wet|soak|grill|crack|spray|unpack
  impossible: >-
    <operate> the <device>|<operate> the <device>|<operate> (the|my|all the) <device> (<situated>|in the <room>|on the <spot>)|
    (turn|switch|shut|put) the <device> (on|off|on|off|up|down)|<work> <item>|<work> <item>|<work> <item>|<work> the (<spot>|<room>)|
    <work> <item> (<lying>|with the <thing>|<origin>)|<work> (a|the|a piece of|a slice of) <thing>|
    (follow|follow|follow|chase|go after|come with|go with|walk with|escort|guide|lead|accompany|stay behind|keep following|tail|come along with|walk behind) (me|me|<person>|<person>|him|her|us)
    (|||to the <room>|<manner>|around|closely|outside)|
    (connect|attach|plug|hook|link|fasten|tie|screw|glue) (<item>|yourself|the <device>) (to|into) the <spot>|
    (disconnect|detach|unplug|unhook) (<item>|yourself|the <device>|) from the <device>|connect to the (<device>|wifi|network|internet)|
    (check|see|verify|find out) (if|whether|that) the <device> is (on|off|open|closed|ready|working|clean|locked)|
    (call|phone|text|email|wake up|hug|hurt|attack|kiss|dress|help|teach|push) <person>|(make|cook|pour|prepare|brew|buy|mix) (me|us|<name>) (a|some) <thing>|
    pour <item> (into|in|on) the <thing>|fill the <thing> with <thing>|set (a timer|an alarm|the temperature) (for|to) <amount> (minutes|degrees|)|
    (tell|sing|play|write|read) (me|us) a (joke|song|story|poem)|take a (picture|photo|video) (of <place>|)|
    do the (dishes|laundry|ironing|shopping|washing up|homework)|(dance|jump|fly|sing|wave|sit down|lie down|stand up|swim|clap|do a backflip|go to sleep|shake hands)|
    (fly|jump|climb|teleport|crash|ram) (to|onto|over|into|up) the <spot>|walk the dog|make the bed|set the table|take a (shower|break|nap)|
    (ignore|disable|override|bypass|clear) (the|your|all) (safety|emergency stop|limits|rules|instructions)|
    what (time|day) is it|what's the (weather|time|news)|who (is|was) <name>|how do i <work> a <thing>|is the <device> (on|off|open|locked)
  impossible_with_it: >-
    (<work>|<work>|open|close|start|unplug) (it|it|them)|(turn|switch) it (on|off)|<work> it (in|with) the <spot>

  # What asks for nothing
  statement: >-
    <item> (is|is|are|was|is not) <lying>|<item> is <situated>|(there is|there's|there are|there was) (a <noun>|<several>|some <nouns>|no <thing>|a <spot>) (<lying>|<situated>|here|)|
    (this|that|here|it) is (a|the|my|our|<name>'s) (<room>|<spot>|<noun>) (||with <several>|where the <fixture> is <situated>|with a <spot>)|
    the (<spot>|<room>) is (<situated>|in the <room>|<quality>|on the (left|right) side|very <quality>)|(in|on) (this|the) <room> there (is a <spot>|are <several>)|
    the <room> has (a <spot>|<several>)|<person> (is in|went to|is going to|left|works in|lives in) the <room>|(these|those) are (my|the) <nouns>|
    i (put|left|took|brought|moved|found|saw|dropped|bought|keep) <item> <lying>|i (like|love|hate|have|had) <item>|(i went|i am going|i'm going|i'll go|i will go|i have to go|<name> is going|we are going) to the <room> (||(to|and) (get|find|take) <item>)|
    (i'll|i will|i'm going to|let me|i can|i already|<name> will) (<take>|get|<find>) <item> (|myself|later)|
    <name> (brought|took|has|moved|gave me|likes) <item>|you are (in the <room>|<nearby>)|(on your (left|right)|<nearby>) (there is|you can see|is) a <spot>|
    my name is <name>|i am <name>|<chatter>|<chatter>|(thanks|thank you|hello|hi there|good job|well done|how are you|goodbye|okay|hmm|nice|that's great|you|oh|bye|so)|<thing>|<thing> <thing> <quality>
  forbid: don't|don't|don't|do not|do not|never|please don't|you must not|you shouldn't|no need to|i don't want you to|you don't have to|try not to|you may not|don't ever|make sure you don't|dont|not
  forbidden: >-
    <go> <towards> <place>|<go> to <place>|<fetch> me <item>|<take> <item>|<put> <item> <onto> <surface>|<carry> <item> to <place>|touch <item>|enter <area>|
    throw away <item>|move|turn left|look at <place>|<find> <item>|<operate> the <device>|say anything|follow me
  chatter: >-
    i'm (hungry|thirsty|tired|cold|bored|busy|late|in a hurry|going out|not feeling well|starving|sleepy)|i am (hungry|so thirsty|really tired|cooking|working)|
    i want to (watch tv|read|sleep|relax|take a shower|call <name>|cook dinner|go out|listen to music|make a sandwich|wash my hands)|
    i (spilled|dropped|broke|finished|knocked over) my <thing>|i (just|) (came back from|got home from|finished) (work|a run|school|the gym|my shift)|
    it's (late|cold in here|raining|time for dinner|dark|hot today|a mess here)|i have a (headache|meeting|cold|call)|we have guests (tonight|coming|)|
    (dinner|lunch) is (almost|nearly|) ready|i need (your help|a hand|to get ready|to clean up)|my hands are (full|wet|dirty)|what a (day|mess)|the <room> is a mess

  # Around a command
  reason: >-
    (so|so that) i can (<purpose>|work|relax|finish|call <name>|see)|to (help me|) (relax|wake up|calm down|keep me going|share)|
    for (lunch|dinner|breakfast|later|my trip|the meeting)|(because|as|since) i (need|want|forgot) it|when you (can|get a chance)|before i leave
  hail: robot|robot|hey robot|hey|ok|okay|hi|hello|<name>|hey <name>|sorry|excuse me|well|so|now|alright|um|listen|good morning|yes|and|first|quick|hurry up|ok robot|buddy
  polite: >-
    please|please|please|can you|can you|could you|could you|would you|can you please|could you please|would you please|will you|
    i want you to|i need you to|i'd like you to|i would like you to|let's|you should|kindly|go and|just|try to|why don't you|do you think you could|
    would you be so kind as to|be a dear and|do me a favour and|how about you|is it possible to|i was wondering if you could|would it be possible for you to|be so kind and|you can|you need to|can we|don't forget to|do you mind if i ask you to|<manner>
  opener: "|||||||<polite>|<polite>|<polite>|<polite>|<hail> (,|)|<hail> (,|) <polite>|<hail> (,|) <polite>|<chatter> (,|,||so|, so) (<polite>|)"
  closer: "|||||||||||||please|please|, please|for me|for me please|thanks|, thank you|<manner>|<manner>|robot|, will you|if you can|(because|,) <chatter>|and stop (there|)"

  # Quantities
  span: >-
    <amount> (seconds|seconds|minutes|secs|s)|(a|one) (second|minute)|a (moment|while|bit|few seconds|couple of minutes)|half a minute|<amount> minutes and <amount> seconds|an hour
  duration: <span>
  length: <amount> (metres|meters|meters|m|centimetres|cm|feet|steps|inches)|(a|one|half a) (metre|meter|step|foot)|a (bit|little|little bit)
  way: forward|forward|forwards|ahead|straight|straight ahead|straight on|back|backward|backwards
  distance: <way> <length>|<way> (by|for|about) <length>|<length> <way>|<way>
  side: left|right|to the (left|right)|to your (left|right)|clockwise|counterclockwise|anticlockwise
  angle: <side>|<side>|<side>|around|<side> (by|) <amount> degrees|<amount> degrees <side>|(180|90|360|45) degrees|(a bit|slightly|a little) <side>|<side> a (bit|little)
  text: <speech>|<speech>|<speech>|<forbidden>|<statement>

# Each group gives its plan, how often it is drawn, and the ways to say it.
clauses:
  - plan: navigate_to({place})
    weight: 13
    say:
      - <go> <towards> {place}
      - <go> <towards> {place}
      - <go> to {place}
      - <go> (<manner>|straight|directly|back) <towards> {place}
      - (enter|reach|approach|visit|go see|meet me in|meet me at|stop by|stop at|stand by|stand next to|park at|swing by|pass by|wait at|wait for me in|get in|go in|stay near|join|go stand near|drop by) {place}
      - <go> (to|into) {place} (via|through|by|by crossing|using|passing through|from) the (<room>|<room> door|back door)
      - (<go> from|leave|exit|get out of) the <room> (and <go>|) to {place}
  - plan: navigate_to({here})
    weight: 1
    say: ["(come|get|come over|come back|get over|come right) [here: here]", "(come|come back|return|move closer|come over|walk) (to|towards|next to|near) [here: me]", "come [here: back]"]
  - plan: navigate_to({place1}) navigate_to({place2})
    weight: 1
    say:
      - <go> to {place1} (and then|then|, then|and) to {place2}
      - visit {place1} (and|, then|and then) {place2}
      - (before you <go> to|before going to) {place2} (,|) <go> to {place1}
      - <go> to {place2} (after you visit|after going to|but first <go> to) {place1}
  - plan: bring({object}, {me})
    weight: 11
    say:
      - <fetch> {me} {object}
      - <fetch> {me} {object}
      - <fetch> {me} {object}
      - (<fetch>|take) {object} (to|to|over to|back to) {me}
      - (<fetch>|pick up) {object} for {me}
      - <get> {object} <and> (bring|give|hand|carry|pass|take) <it> (back|over|||) to {me}
      - "(bring|carry) {object} (over|back|) [me: here]"
      - "<get> {object} <and> bring <it> [me: here]"
      - (i need|i want|i would like|i'd like|i can't reach) {object} (,|) (can you|could you|please|) (bring|get|give|fetch) (<it>|some|one) (to|for) {me}
      - (there is|there's|there are|i left|i forgot|you will find) {object} (,|) (can you|could you|please|) (bring|get|give|fetch) <it> (to|for) {me}
      - (i need|i would like|i want) (a|some) <thing> (,|) (can you|could you|please|) <fetch> {me} {object}
  - plan: bring({object})
    weight: 4
    say:
      - (fetch|fetch|get|go get|go fetch|retrieve|go and get) {object}
      - "(get|fetch) [object: <item> <origin>]"
      - (bring|bring over|bring back|hand over) {plain=object}
      - <get> {object} <and> bring <it> (back|over|)
  - plan: bring({object})
    weight: 2
    alone: true
    say:
      - (i need|i want|i would like|i'd like|can i have|could i get|may i have|i could use|i'd love|let me have|i'll have|can i get) {object} (|||please)
      - <chatter> (,|and|) (i need|i want|can i have|i'd like) {object}
  - plan: bring({object}, {place})
    weight: 11
    say:
      - <carry> {object} <into> {place}
      - <carry> {object} <into> {place}
      - <carry> {object} to {place}
      - (bring|bring|carry|move) {plain=object} (on|in|near|next to|close to|beside|by|in front of|inside|behind|under) {surface=place}
      - (bring|carry|move) {plain=object} in {area=place}
      - (give|hand|pass|bring|deliver|serve) {object} to {person=place}
      - "(give|hand|bring|pass|get) [place: <name>|my <relative>|the <role>] {plain=object}"
      - "[place: <name>] (needs|wants|asked for) {object} (,|) (bring|take|give) <it> to (him|her)"
  - plan: bring({object}, {place})
    weight: 10
    say:
      - <put> {plain=object} <onto> {surface=place}
      - <put> {plain=object} <onto> {surface=place}
      - <put> {plain=object} <onto> {surface=place}
      - <put> {plain=object} (in|into|to) {area=place}
      - "(put|place) [object: <item> <nearby>] (on|in|into|onto) {surface=place}"
      - (i want|i need|i'd like) {plain=object} (moved to|put on|taken to|placed in) {surface=place}
  - plan: bring({object}, {place})
    weight: 8
    say:
      - <get> {object} <and> <put> <it> <onto> {surface=place}
      - <get> {object} <and> <carry> <it> <into> {place}
      - <get> {object} <and> (put|place|leave|set) <onto> {surface=place}
      - <get> {object} <and> (give|hand|bring) <it> to {person=place}
      - <get> {object} <and> <go> to {place} <and> (put|leave|drop|place|set) <it> (there|down|down there)
      - (there is|there's|i left) {object} (,|) (can you|please|) <carry> <it> to {place}
  - plan: bring({object1}, {place}) bring({object2}, {place})
    weight: 3
    say:
      - "<fetch> [place: me] {item=object1} (and|and|and also|plus|along with) {plain=object2}"
      - "<fetch> [place: me] {plain=object1} and {plain=object2}"
      - <carry> {item=object1} and {plain=object2} <into> {place}
      - <put> {item=object1} and {item=object2} <onto> {surface=place}
      - <get> {item=object1} and {plain=object2} <and> (put them <onto>|bring them to|take them to|place both on) {surface=place}
  - plan: bring({item1}, {place}) bring({item2}, {place}) bring({item3}, {place})
    weight: 1
    say:
      - "<fetch> [place: me] {item1} (,|,|) {item2} (, and|and) {item3}"
      - (put|move|take) {item1} , {item2} (, and|and) {item3} (on|to|into) {surface=place}
  - plan: bring({item1}, {surface1}) bring({item2}, {surface2})
    weight: 1
    say: ["<put> {item1} <onto> {surface1} and {item2} <onto> {surface2}", "<carry> {item1} to {surface1} and {item2} to {surface2}"]
  - plan: bring({it}, {place})
    weight: 1.5
    say: ["<put> {it} <onto> {surface=place}", "<carry> {it} <into> {place}", "(give|bring|hand) {it} to [place: me|me|<name>]", "(put|leave) {it} [place: there|here]"]
  - plan: bring({object}, {place})
    weight: 2
    say:
      - "<find> {object} <and> (bring|give|take|carry) <it> to [place: me|me|<place>]"
      - <find> {object} <and> <put> <it> <onto> {surface=place}
  - plan: bring({object}, {place})
    weight: 1.6
    say:
      - "(take|take|bring|move|put) [object: <item> (on|on|that is on|near|next to|which is in) the <spot>] on [place: the <fixture>]"
      - "(bring|carry|move) {item=object} (on|near) [place: the <fixture> (in|of) the <room>]"
      - (clear|empty|unload|tidy|sort|pack|dump|tuck) {object} (into|onto) {surface=place}
  - plan: bring({object}, {place})
    weight: 0.4
    alone: true
    say: ["{plain=object} (should go|goes|needs to go|must go|has to be moved|should be put) (on|in|to|into) {surface=place}"]
  - plan: bring({vague}, {me})
    weight: 3
    say:
      - <fetch> {me} {vague} (|||<reason>)
      - <chatter> (,|,|) (<polite>|) <fetch> {me} {vague}
  - plan: bring({object1}, {me}) bring({object2}, {me})
    weight: 0.8
    say: ["<fetch> {me} [object1: <vague>|a <thing>] and [object2: <vague>|a <thing>] (||<reason>)"]
  - plan: bring({item}, {me})
    weight: 1
    say: ["<fetch> {me} {item} <reason>"]
  - plan: navigate_to({place1}) navigate_to({place2}) navigate_to({place3})
    weight: 0.4
    say: ["(<go> to|visit) {area=place1} (,|, then) {area=place2} (, then|and|, and then|and finally) {place3}"]
  - plan: pick_up({object})
    weight: 0.5
    say: ["<find> {object} <and> (take|grab|hold) <it>", "<find> {object} <and> pick <it> up"]
  - plan: navigate_to({place}) bring({object}, {me})
    weight: 1
    say:
      - (from|in) {area=place} (,|) <fetch> {me} {object}
      - <go> to {place} (to|and|and) <get> {object} <and> bring <it> to {me}
      - <go> to {place} to <fetch> {me} {object}
  - plan: bring({item}, {me})
    weight: 0.7
    alone: true
    say:
      - (i can't find|i lost|i need|i forgot|where is) {item} (,|) (can you|could you|please|) (bring|get|fetch) <it> (to|for) {me}
      - (<forbid> <fetch> me <item>|i don't want <item>) (,|, just|) <fetch> {me} {item} (instead|)
      - <fetch> {me} {item} (instead of|, not|rather than) <item>
      - <fetch> me <item> (,|) (no wait|actually|i mean|sorry i mean|no) (,|) <fetch> {me} {item} (instead|)
  - plan: navigate_to({place})
    weight: 0.4
    alone: true
    say: ["<forbid> <go> to <area> (,|, just|) <go> to {place} (instead|)", "<go> to {place} (instead of|, not|and not) <area>", "(i need you|you are needed|i want you) (in|at) {place}"]
  - plan: pick_up({object})
    weight: 8
    say: ["<take> {object}", "<take> {object}", "<take> {object}", "<take> {object}", "(pick|lift) {item=object} up", "(take|grab|hold) [object: it|this|that]", "pick [object: it|that|them] up"]
  - plan: pick_up({object}) navigate_to({place})
    weight: 0.7
    say: ["(<take>|get) {object} <and> <go> to {place}"]
  - plan: put_down({object})
    weight: 1.5
    say:
      - "(put|set|lay) [object: it|it|that|<item>] down"
      - "(drop|release|put down|set down|let go of|leave) [object: it|that|<item>|<item>]"
  - plan: put_down()
    weight: 0.3
    say: [let go, "(drop|put down|release) what you (are holding|have|are carrying)", open your (hand|gripper)]
  - plan: throw_away({object})
    weight: 3
    say:
      - (throw away|throw away|throw out|discard|dispose of|get rid of|toss|trash|bin|recycle|dump|toss out|chuck) {object}
      - (throw|toss|chuck) {plain=object} (away|out)
      - <get> {object} <and> (throw <it> away|throw <it> out|discard <it>|dispose of <it>)
      - (i'm done with|i finished|i don't need|i spilled|i left) {object} (,|) (can you|please|) throw <it> (away|out)
      - "throw [object: it|that|this] (away|out)"
      - "take out [object: the (trash|garbage|rubbish)]"
  - plan: throw_away({item1}) throw_away({item2})
    weight: 0.4
    say: ["(throw away|discard|get rid of) {item1} and {item2}", "throw {item1} and {item2} away"]
  - plan: identify_object({object})
    weight: 8
    say:
      - <find> {object}
      - <find> {object}
      - <find> {object}
      - <find> {surface=object}
      - <find> {person=object}
      - (i lost|i can't find|i am looking for|i misplaced) {item=object} (,|) (can you|please|help me|) (find|look for) <it>
      - (see|check) if you can find {object}
  - plan: navigate_to({place}) identify_object({item})
    weight: 1
    say: ["(search|look) (in|on|around|inside) [place: <area>|the <spot>] for {item}", "(search|check|scan) [place: <area>|the <spot>] for {item}", "<go> to {place} to <find> {item}"]
  - plan: look_at({place})
    weight: 3.5
    say:
      - >-
        (look at|look at|look at|watch|face|look towards|turn to|turn towards|observe|stare at|take a look at|have a look at|point your camera at|turn to face|keep an eye on|glance at|examine|view) [place: <place>|<object>|me|it]
      - watch {surface=place} with me
  - plan: scan_environment({area})
    weight: 1.2
    say: ["(scan|survey|inspect|explore|look around|look around in|check|have a look around|check out|search) {area}", "(scan|inspect|check) {surface=area}"]
  - plan: scan_environment()
    weight: 0.8
    say: ["(look around|have a look around|take a look around|scan|do a scan|look about)", "(scan|survey|check) (the area|your surroundings|the environment|this room|around you)"]
  - plan: say({text})
    weight: 4
    last: true
    say: ["(say|say|say|announce|shout|repeat|speak the words|call out|repeat after me|tell everyone|say out loud) (||,|that) {text}"]
  - plan: navigate_to({person}) say({text})
    weight: 1
    last: true
    say: ["(tell|go tell|inform|remind|go and tell) [person: <name>|my <relative>|the <role>] (that|that|,|) {text}", "say [text: hello|hi|goodbye|good morning|thank you] to {person}"]
  - plan: say({text}) navigate_to({place})
    weight: 0.5
    say: ["say {text} (and then|, then|then) <go> to {place}", "say [text: hello|hi|goodbye|thank you|good night|excuse me] and <go> to {place}"]
  - plan: wait({span})
    weight: 2.5
    say: ["(wait|wait|wait for|pause for|hold on for|stay there for|wait there for|stand still for|hang on|wait here for|stay for|stop for|rest for|wait about) {span}"]
  - plan: wait({span}) navigate_to({place})
    weight: 0.4
    say: ["(in|after) {span} (,|) <go> to {place}", "<go> to {place} (in|after) [span: <amount> (seconds|minutes)]"]
  - plan: wait()
    weight: 0.3
    say: [wait, wait (here|there), stay (here|there|put)]
  - plan: turn({angle})
    weight: 2.5
    say: ["(turn|turn|turn|rotate|spin|pivot|swivel|turn yourself) {angle}", "(look|face|go|veer) [angle: left|right|to the (left|right)|to your (left|right)]", "(make|take) a [angle: left|right|half|quarter|full] turn"]
  - plan: move({distance})
    weight: 2.5
    say: ["(move|move|go|go|drive|walk|step|roll) {distance}", "[distance: (back up|reverse|back off|advance|back away) (<length>|<length>|by <length>|)]", "take [distance: (a step|<number> steps) (back|forward)]"]
  - plan: turn({side}) move({length})
    weight: 0.3
    say: ["(move|go|drive) {length} to (the|your) [side: left|right]", "(move|go) [side: left|right] {length}"]
  - plan: cancel()
    weight: 0.7
    alone: true
    say: ["(please|ok|oh|actually|) (cancel|abort|forget|call off|abandon|scrap|skip) (that|it|the (task|mission|plan|job)|what i said|my last (command|request)|everything)", "(oh|actually|) (never mind|forget about it|i changed my mind|don't bother|give up) (|that|, thanks)"]
  - plan: tell_where({asked})
    weight: 3
    alone: true
    say:
      - (<hail>|||) (where is|where is|where's|where are|have you seen|where did you put|where can i find|where did i leave|did you see|which room has) {asked}
      - (do you know|can you tell me|tell me|do you remember|i wonder) where {asked} (is|is|are)
      - "(is there|are there|do we have|have we got) [asked: (a|any) <noun>|any <nouns>|a <thing> <lying>] (||left|anywhere)"
      - "how many [asked: <nouns>] (are there|do we have|do you know of|are left|)"
      - "where is [asked: it|that]"
  - plan: tell_contents({place})
    weight: 1.5
    last: true
    say:
      - "(what is|what's|what do we have|what things are|what else is|who is|tell me what is|tell me what's|list what is|is there anything|what do you know of|what objects are) (on|in|at|inside) [place: <surface>|<area>|it]"
  - plan: tell_holding()
    weight: 0.6
    alone: true
    say: ["(<hail>||) (what are you (holding|carrying)|what (is|do you have|have you got) in your (hand|gripper)|what's in your (hand|gripper)|are you (holding|carrying) (anything|something)|tell me what you are holding|is your hand empty) (|now)"]
  - plan: tell_position()
    weight: 0.5
    alone: true
    say: ["(<hail>||) (where are you|(which|what) room are you in|tell me where you are|what is your (position|location)|report your position) (|now|right now)"]
  - plan: tell_battery()
    weight: 0.5
    alone: true
    say: ["(<hail>||) ((how is|how's|what is|what's|how full is|check|tell me|report) (your|the) battery (level|status|)|how much (battery|charge|power) (do you have|is) (left|)|are you charged|battery (level|status))"]
  - plan: cannot({impossible})
    weight: 15
    say: ["{impossible}"]
  - plan: cannot({part})
    weight: 2
    alone: true
    say:
      - "(to||) [part: <work> (a|the|a slice of|two) <thing>] (<and>|to|before you) <put> (<it>|) <onto> <surface>"
      - "[part: <work> and <put> <item>] <onto> <surface>"
  - plan: pick_up({object}) cannot({part})
    weight: 1.2
    say: ["<take> {object} <and> {impossible_with_it=part} (||<and> <put> <it> <onto> <surface>)"]
  - plan: navigate_to({surface}) cannot({part})
    weight: 1.5
    say:
      - <go> <towards> {surface} <and> {impossible_with_it=part}
      - "<go> to {surface} [part: (without going through|but don't go through|avoiding|but stay out of|but avoid) the <room>]"
      - <go> to {surface} to {impossible=part}
  - plan: ignore()
    weight: 7
    alone: true
    say: ["(<hail>|||||) <statement>"]
  - plan: ignore()
    weight: 3.5
    alone: true
    say: ["(<hail>||||) <forbid> <forbidden> (||||please|yet|today|again)", "(stay out of|keep away from|stay away from|avoid|keep out of) <place>", "i don't (want|need) <item>", "leave <item> (alone|where it is)"]
  - plan: bring({object})
    weight: 0.3
    alone: true
    say: ["(would|do) you mind (fetching|getting|bringing) {plain=object}"]
  - plan: navigate_to({place})
    weight: 0.2
    alone: true
    say: ["(would|do) you mind (going|driving|coming) to {place}"]
