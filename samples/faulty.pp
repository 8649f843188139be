002@ $0Aa
003@ $0990000400
021A $aEin @Satz ohne Fehler

002@ $0Aa
003@ $0990000419
021A Dem Titel fehlt sein Unterfeld

002@ $0Aa
003@ $0990000427
021A $aEin @Satz mit einem fremden Feld
099Z $aLokale Notiz
