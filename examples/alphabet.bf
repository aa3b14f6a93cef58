Prints the capital letters on one line

++++++++[>++++++++<-]>+     the second cell holds 65 for A
<+++++[>>+++++<<-]>>+       the third counts the 26 letters
[<.+>-]                     print a letter and go on to the next
++++++++++.                 the line end
