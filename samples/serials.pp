002@ $0Advz
002C $aText$btxt
002D $aohne Hilfsmittel zu benutzen$bn
002E $aBand$bnc
003@ $0990000109
010@ $ager
010E $erda
011@ $a2009
019@ $aXA-DE-HH
021A $aSchriften zur Küstenkunde
033A $pHamburg$nPrielverlag

002@ $0Abvz
002C $aText$btxt
002D $aohne Hilfsmittel zu benutzen$bn
002E $aBand$bnc
003@ $0990000117
010@ $ager
010E $erda
011@ $a1998$b2015
019@ $aXA-CH
021A $aDer @Gletscherbote$dMitteilungen für Hüttenwarte
033A $pChur$nFirnpresse
037A $aEinzelheft früher US$$ 4
