C     FIXED FORM, IMPLICIT TYPES, COMMON, LABELS AND JUMPS.
      PROGRAM LEGACY
      IMPLICIT REAL*8 (A-H, O-Z)
      INCLUDE 'legacy.inc'
      CHARACTER FILE*200, ARG*8
      CALL GETARG(1, FILE)
      CALL GETARG(2, ARG)
      READ (ARG, *) NB
      DO 10 M = 1, NB
      NI(M) = M + NB
      NJ(M) = M + 1
      DO 10 J = 1, MAXP
      DO 10 I = 1, MAXP
   10 Q(I, J, M) = I + 100 * J + 0.5D0 * M
      OPEN (7, FILE=FILE, FORM='UNFORMATTED')
      CALL DUMP(7, MOD(NB, 2))
      END
C
      SUBROUTINE DUMP(LUN, IFLAG)
      IMPLICIT REAL*8 (A-H, O-Z)
      INCLUDE 'legacy.inc'
      CHARACTER*12 TITLE
      INTEGER*2 CLASS(3)                          ! Three codes
      DOUBLE PRECISION LAMBDA
      REAL*4 FORMAT
      DATA TITLE /'TWO WORDS'/, CLASS /7, 8, 9/
      LAMBDA = 0.75D0
      FORMAT = 2.5
      WRITE (6, 100) NB
  100 FORMAT (1X, 7HIT'S ON, I5)
      WRITE (LUN) TITLE, NB, IFLAG,
     &   CLASS, LAMBDA
      WRITE (LUN) FORMAT
      WRITE (LUN) (NI(M), NJ(M), M = 1, NB)
      DO 30 M = 1, NB
         WRITE (LUN) ((Q(I, J, M), I = 1, NI(M)),
C           A COMMENT BETWEEN THE LINES OF A STATEMENT
     1      J = 1, NJ(M))
         IF (IFLAG .EQ. 0) GO TO 30
         WRITE (LUN) SNGL(Q(1, 1, M))
   30 CONTINUE
      K = 0
   40 K = K + 1
      TIME = 0.5D0 * K
      WRITE (LUN) K, TIME
      IF (TIME .LT. NB + 0.75D0) GOTO 40
      RETURN
      END
